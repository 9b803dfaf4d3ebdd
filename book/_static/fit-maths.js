// Shrinks a displayed formula that is wider than the page, so that a phone shows all of it.
window.addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  const fit = (box) => {
    box.style.fontSize = "";
    for (let size = 95; size >= 55 && box.scrollWidth > box.clientWidth; size -= 5) box.style.fontSize = `${size}%`;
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
