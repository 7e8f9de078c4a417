// The folds are <details>. This opens them all, or those that a link or a search wants.
document.addEventListener("DOMContentLoaded", () => {
  const article = document.querySelector("article");
  if (!article) return;

  function unfold(element) {
    const fold = element.parentElement.closest("details");
    if (!fold) return;
    fold.open = true;
    unfold(fold);
  }

  async function scrollTo(element, block) {
    await window.MathJax?.startup?.promise; // typesetting moves the text
    element.scrollIntoView({ block, behavior: "instant" });
  }

  function followLink() {
    const target = document.getElementById(location.hash.slice(1));
    if (!target?.closest("details")) return;
    unfold(target);
    scrollTo(target, "start");
  }
  followLink();
  addEventListener("hashchange", followLink);

  // The theme turns off Sphinx's own marking of a search's words, which ignores stems.
  function mark(isWanted) {
    const walker = document.createTreeWalker(article, NodeFilter.SHOW_TEXT);
    const texts = [];
    while (walker.nextNode()) texts.push(walker.currentNode);
    for (const text of texts.filter((t) => !t.parentElement.closest(".math, .toolbar, summary"))) {
      for (const word of [...text.data.matchAll(/[\p{L}\p{N}_]+/gu)].reverse()) {
        if (!isWanted(word[0])) continue;
        const range = new Range();
        range.setStart(text, word.index);
        range.setEnd(text, word.index + word[0].length);
        const hit = Object.assign(document.createElement("span"), { className: "highlighted" });
        range.surroundContents(hit);
      }
    }
    return [...article.querySelectorAll("span.highlighted")];
  }

  function followSearch(query) {
    const stemmer = new Stemmer();
    const stem = (word) => stemmer.stemWord(word.toLowerCase());
    const asked = splitQuery(query.toLowerCase()).filter((w) => !stopwords.has(w)).map(stem);
    const hits = mark((word) => asked.includes(stem(word)));
    // Whoever searched for the title wants the problem, and may not want its answer.
    const inTitle = hits.filter((hit) => hit.closest("h1")).map((hit) => stem(hit.textContent));
    const others = hits.filter((hit) => !inTitle.includes(stem(hit.textContent)));
    others.forEach(unfold);
    if (others.length && !location.hash) scrollTo(others[0], "center");
  }
  const query = new URLSearchParams(location.search).get("highlight");
  if (query) followSearch(query);

  const button = article.querySelector("button.open-all");
  if (!button) return;
  const steps = [...article.querySelectorAll("details.step")];
  const allOpen = () => steps.every((step) => step.open);
  const relabel = () => {
    button.textContent = allOpen() ? "Close all" : "Open all";
    button.setAttribute("aria-expanded", allOpen());
  };
  button.addEventListener("click", () => {
    const open = !allOpen();
    for (const step of steps) step.open = open;
    relabel();
  });
  for (const step of steps) step.addEventListener("toggle", relabel);
  button.hidden = false;
});
