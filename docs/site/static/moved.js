// An address from when a chapter was one page, such as 06_….html#exercise-6-13, leads on.
(() => {
  const follow = () => {
    // GitHub Pages also serves a page without its ".html".
    const page = location.pathname.split("/").pop().replace(/\.html$/, "");
    const onward = MOVED[page]?.[location.hash.slice(1)];
    if (typeof onward === "string") location.replace(`${onward}.html`);
  };
  follow();
  addEventListener("hashchange", follow);
})();
