// Lists a report's text, its pictures, and whatever in it is empty or broken.
() => {
  const all = (selector) => [...document.querySelectorAll(selector)];
  for (const details of all("details")) details.open = true;
  const bare = (heading) => {
    const next = heading.nextElementSibling?.tagName;
    return !next || (/^H[1-3]$/.test(next) && next <= heading.tagName);
  };
  const inked = (canvas) => {
    const pixels = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height - 56).data;
    let coloured = 0;
    for (let i = 0; i < pixels.length; i += 4) {
      const [r, g, b] = pixels.subarray(i, i + 3);
      if (Math.max(r, g, b) - Math.min(r, g, b) > 20) coloured++;
    }
    return coloured > 20;
  };
  return {
    text: document.body.innerText,
    prose: all("main p, main li, figcaption, h2")
      .filter((e) => !e.closest(".references"))
      .map((e) => e.innerText),
    images: all("img").map((image) => image.src),
    broken: [
      ...all("h2, h3").filter(bare).map((e) => "nothing under " + e.innerText),
      ...all("h1, h2, h3, li, main p, summary").filter((e) => !e.innerText.trim() && !e.closest("noscript"))
        .map((e) => "an empty " + e.tagName),
      ...all("ul, tbody, select").filter((e) => !e.children.length).map((e) => "an empty " + e.tagName),
      ...all("a").filter((a) => !document.querySelector(a.hash)).map((a) => "a dead link " + a.hash),
      ...all("img").filter((image) => !image.naturalWidth).map((image) => "no picture for " + image.alt),
      ...all(".viewer").filter((v) => !v.querySelector("canvas") || !inked(v.querySelector("canvas")))
        .map((v) => "a blank map of " + v.querySelector("h3").innerText),
      ...(document.documentElement.scrollWidth > innerWidth ? ["wider than the window"] : []),
    ],
  };
}
