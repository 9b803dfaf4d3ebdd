// Shrinks a displayed formula that is wider than the page, so that a phone shows all of it.
window.addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  const fit = (box) => {
    box.style.fontSize = "";
    const width = box.querySelector("mjx-math")?.getBoundingClientRect().width ?? 0;
    if (width > box.clientWidth) box.style.fontSize = `${(97 * box.clientWidth) / width}%`;
  };
  const widths = new WeakMap();
  const observer = new ResizeObserver((entries) => {
    for (const { target } of entries) {
      if (widths.get(target) !== target.clientWidth) requestAnimationFrame(() => fit(target));
      widths.set(target, target.clientWidth);
    }
  });
  document.querySelectorAll(".bd-article div.math").forEach((box) => observer.observe(box));
});
