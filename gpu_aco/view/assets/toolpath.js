// Both pictures zoom and pan together.

const pictures = [...document.querySelectorAll("figure svg")];
function change(edit) {
  for (const picture of pictures) edit(picture.viewBox.baseVal);
}
for (const picture of pictures) {
  picture.addEventListener("wheel", (event) => {
    event.preventDefault();
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(picture.getScreenCTM().inverse());
    const factor = Math.exp(event.deltaY * (event.deltaMode ? 0.05 : 0.002));
    change((box) => Object.assign(box, {
      x: at.x + (box.x - at.x) * factor,
      y: at.y + (box.y - at.y) * factor,
      width: box.width * factor,
      height: box.height * factor,
    }));
  }, { passive: false });
  picture.addEventListener("pointermove", (event) => {
    if (!event.buttons) return;
    const scale = picture.getScreenCTM().a;
    change((box) => Object.assign(box, { x: box.x - event.movementX / scale, y: box.y - event.movementY / scale }));
  });
}
