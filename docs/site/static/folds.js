// The folds are <details>. This opens them all, or those that a link or a search wants.
document.addEventListener("DOMContentLoaded", () => {
  const article = document.querySelector("article");
  if (!article) return;

  function unfold(element) {
    for (let fold = element; (fold = fold.parentElement.closest("details")); ) fold.open = true;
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

  // Sphinx marks the words of a search a moment after the page has loaded.
  const marking = new MutationObserver(() => {
    const hits = [...article.querySelectorAll("span.highlighted")];
    if (!hits.length) return;
    marking.disconnect();
    const word = (hit) => hit.textContent.toLowerCase();
    const inTitle = hits.filter((hit) => hit.closest("h1")).map(word);
    // Whoever searched for the title wants the problem, and may not want its answer.
    const others = hits.filter((hit) => !inTitle.includes(word(hit)));
    others.forEach(unfold);
    if (others.length && !location.hash) scrollTo(others[0], "center");
  });
  marking.observe(article, { childList: true, subtree: true });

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
