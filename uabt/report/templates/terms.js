"use strict";

// Any element with a data-meaning shows it beside itself, for a mouse, a finger or a keyboard.
const tip = document.getElementById("tip");
let explained = null;

function explain(term) {
  explained?.removeAttribute("aria-describedby");
  explained = term;
  tip.hidden = !term;
  if (!term) return;
  term.setAttribute("aria-describedby", tip.id);
  tip.textContent = term.dataset.meaning;
  tip.style.left = 0;
  const box = term.getBoundingClientRect();
  const room = document.documentElement.clientWidth - tip.offsetWidth - 8;
  const fitsBelow = box.bottom + tip.offsetHeight + 6 < innerHeight;
  tip.style.left = `${Math.max(8, Math.min(box.left, room))}px`;
  tip.style.top = `${scrollY + (fitsBelow ? box.bottom + 6 : box.top - tip.offsetHeight - 6)}px`;
}

const follow = (event) => explain(event.target.closest("[data-meaning]"));
document.addEventListener("pointermove", (event) => event.pointerType === "mouse" && follow(event));
document.addEventListener("pointerup", follow);
document.addEventListener("focusin", follow);
document.addEventListener("keydown", (event) => event.key === "Escape" && explain(null));
addEventListener("resize", () => explain(explained));
