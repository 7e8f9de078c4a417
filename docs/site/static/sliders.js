// A slider swaps its picture for a frame drawn when the site was built. No frame is
// fetched before the slider moves, and <img> needs no server, as fetch() would.
document.addEventListener("DOMContentLoaded", () => {
  for (const sliders of document.querySelectorAll(".sliders")) {
    const picture = sliders.parentElement.querySelector("img");
    const inputs = [...sliders.querySelectorAll("input")];
    const showValue = (input) => {
      const value = JSON.parse(input.dataset.values)[input.value];
      input.nextElementSibling.value = value;
      input.setAttribute("aria-valuetext", value);
    };
    inputs.forEach(showValue);
    sliders.addEventListener("input", (event) => {
      showValue(event.target);
      const frame = inputs.map((input) => input.value).join("-");
      picture.src = picture.parentElement.href = `${sliders.dataset.frames}/${frame}.webp`;
    });
    sliders.hidden = false;
  }
});
