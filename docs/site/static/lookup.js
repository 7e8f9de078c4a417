// Sphinx's search cannot find a bare number, so "6.13" goes straight to the exercise.
(() => {
  if (!location.pathname.endsWith("search.html")) return;
  const query = new URLSearchParams(location.search).get("q") ?? "";
  const number = query.match(/^\s*(?:ex(?:ercise)?\.?\s*)?(\d+\.\d+)\s*$/i)?.[1];
  if (number in EXERCISES) location.replace(EXERCISES[number]);
})();
