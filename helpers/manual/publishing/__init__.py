"""What is generated from the chapters: stored outputs, answers, errata, the site."""
