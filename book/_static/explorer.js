// Moves the explorers of the built book. Python computed every frame and drew the panels;
// this only swaps paths, images and read-outs. The format is in shiftpop/explore/frames.py.
(() => {
  const NAN = -32768;

  function inflate(base64) {
    const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
    return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")));
  }

  async function unpack(text) {
    const [head, body] = text.split(" ");
    const header = await inflate(head).json();
    const planes = new Uint8Array(await inflate(body).arrayBuffer());
    const numbers = new Int16Array(planes.length / 2);
    for (let i = 0, last = 0; i < numbers.length; last = numbers[i++]) {
      numbers[i] = last + (planes[i] | (planes[numbers.length + i] << 8));
    }
    let at = 0;
    const arrays = header.lengths.map((pool) => pool.map((length) => numbers.subarray(at, (at += length))));
    for (const index of header.indexes) {
      for (let i = 1; i < index.length; i++) index[i] += index[i - 1];
    }
    const pools = [...arrays, ...header.texts];
    return { ...header, frame: (setting) => pools.map((pool, i) => pool[header.indexes[i][setting]]) };
  }

  function drawPath({ id, origin, step }, xs, ys) {
    let path = "";
    let pen = "M";
    xs.forEach((x, i) => {
      const drawn = x !== NAN && ys[i] !== NAN;
      if (drawn) path += `${pen}${(origin[0] + x * step[0]).toFixed(2)} ${(origin[1] + ys[i] * step[1]).toFixed(2)}`;
      pen = drawn ? "L" : "M";
    });
    document.getElementById(id).querySelector("path").setAttribute("d", path);
  }

  function drawMap({ id, columns, palette }, codes) {
    const canvas = Object.assign(document.createElement("canvas"), { width: columns, height: codes.length / columns });
    const pixels = new ImageData(canvas.width, canvas.height);
    codes.forEach((code, i) => pixels.data.set(palette.slice(4 * code, 4 * code + 4), 4 * i));
    canvas.getContext("2d", { willReadFrequently: true }).putImageData(pixels, 0, 0);
    document.getElementById(id).setAttributeNS("http://www.w3.org/1999/xlink", "xlink:href", canvas.toDataURL());
  }

  function position(input) {
    if (input.type === "range") return input.valueAsNumber;
    return input.type === "checkbox" ? Number(input.checked) : input.selectedIndex;
  }

  function playOnClick(button, slider, redraw) {
    let timer = null;
    const stop = () => {
      clearInterval(timer);
      timer = null;
      button.textContent = "Play";
    };
    const moveTo = (value) => {
      slider.value = value;
      redraw();
      if (slider.value === slider.max) stop();
    };
    button.addEventListener("click", () => {
      if (timer) return stop();
      if (slider.value === slider.max) moveTo(0);
      button.textContent = "Pause";
      timer = setInterval(() => moveTo(slider.valueAsNumber + 1), 180);
    });
  }

  async function start(root) {
    const data = await unpack(root.querySelector(".explorer-frames").textContent);
    const inputs = [...root.querySelectorAll(".explorer-input")];

    function redraw() {
      let setting = 0;
      inputs.forEach((input, i) => {
        setting = setting * data.names[i].length + position(input);
        if (input.type !== "range") return;
        input.nextElementSibling.textContent = data.names[i][position(input)];
        input.setAttribute("aria-valuetext", data.names[i][position(input)]);
      });
      const frame = data.frame(setting);
      for (const mark of data.marks) {
        if (mark.palette) drawMap(mark, frame.shift());
        else drawPath(mark, frame.shift(), frame.shift());
      }
      for (const readout of root.querySelectorAll("dd")) readout.textContent = frame.shift();
    }

    root.addEventListener("input", redraw);
    for (const button of root.querySelectorAll("button")) {
      playOnClick(button, button.parentElement.querySelector("input"), redraw);
    }
    for (const field of root.querySelectorAll("[disabled]")) field.disabled = false;
    redraw();
    root.dataset.ready = "true";
  }

  document.addEventListener("DOMContentLoaded", () => document.querySelectorAll(".explorer").forEach(start));
})();
