// What Sphinx's search lacks: exercise numbers, and exercises ranked first.
(() => {
  if (!/\/search(\.html)?$/.test(location.pathname)) return;
  const query = new URLSearchParams(location.search).get("q") ?? "";
  const NUMBER = /^\s*(?:ex(?:ercise)?\.?\s*)?(\d+)[.-](\d+)\s*(?:\(?[a-z]\)?|\.)?\s*$/i;
  const [, chapter, place] = (query.match(NUMBER) ?? []).map(Number);
  const link = (n) => `<a href="${EXERCISES[n].page}.html">Exercise ${n}</a>`;

  function whyMissing(number) {
    const solved = Object.keys(EXERCISES).filter((n) => n.startsWith(`${chapter}.`));
    const places = solved.map((n) => Number(n.split(".")[1]));
    if (!solved.length) return `There is no Exercise ${number}: the book has eight chapters.`;
    const nearest = [places.findLast((p) => p < place), places.find((p) => p > place)]
      .filter(Boolean)
      .map((p) => link(`${chapter}.${p}`));
    let reason = `We have no Exercise ${number}: the 2010 manual's chapter ends before it.`;
    if (place % 2 === 0) {
      reason = `Exercise ${number} is not solved here. The book's authors keep the solutions
        of even-numbered exercises for instructors, so we solve none.`;
    } else if (place < Math.max(...places)) {
      reason = `Exercise ${number} is missing because the authors' 2010 manual, from which
        we restate the problems, has no such exercise.
        <a href="using.html#exercise-numbers">Some numbers may be off by one place</a>.`;
    }
    if (number === "4.7") {
      reason += ` What is probably the book's 4.7 is an extra part of ${link("4.17")},
        under <i>Going further</i>.`;
    }
    return `${reason}</p><p>Nearest: ${nearest.join(" and ")}.`;
  }

  function explain(number) {
    const results = document.getElementById("search-results");
    results.hidden = true;
    const note = `<div class="admonition note" id="no-such-exercise" role="status">
      <p class="admonition-title">Exercise ${number}</p><p>${whyMissing(number)}</p></div>`;
    results.insertAdjacentHTML("beforebegin", note);
  }

  function improveResults() {
    const stemmer = new Stemmer();
    const words = (text) => splitQuery(text.toLowerCase()).filter((w) => !stopwords.has(w));
    // The stemmer leaves "sampler" and "sampling" apart.
    const stem = (word) => stemmer.stemWord(word).replace(/(?<=...)er$/, "");
    const asked = words(query).map(stem);
    const names = (text) => asked.every((word) => words(text).map(stem).includes(word));
    const byPage = Object.fromEntries(Object.values(EXERCISES).map((e) => [e.page, e]));
    Scorer.score = ([page, title, , , score]) => {
      if (!(page in byPage)) return score;
      return score + 3 + 30 * names(title) + 15 * byPage[page].methods.some(names);
    };

    // A result carries the words to its page, which opens the folds that have them.
    const results = document.getElementById("search-results");
    new MutationObserver(() => {
      for (const result of results.querySelectorAll("a:not([href*='?'])")) {
        result.search = new URLSearchParams({ highlight: query });
      }
    }).observe(results, { childList: true, subtree: true });
  }

  const number = `${chapter}.${place}`;
  if (number in EXERCISES) return location.replace(`${EXERCISES[number].page}.html`);
  // This listener is added before the one that starts Sphinx's search.
  document.addEventListener("DOMContentLoaded", () =>
    chapter === undefined ? improveResults() : explain(number),
  );
})();
