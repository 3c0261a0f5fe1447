// Light or dark: the system's setting, until the switch overrides it.

import { byId, fill } from "./dom.js";

const CHOICE = "venuesim.theme";
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
const system = () => (systemIsDark.matches ? "dark" : "light");
const current = () => localStorage.getItem(CHOICE) ?? system();
const other = () => (current() === "dark" ? "light" : "dark");

export function followTheme(onChange) {
  function apply() {
    document.documentElement.dataset.theme = current();
    fill(byId("theme"), other() === "dark" ? "Dark theme" : "Light theme");
    onChange();
  }
  byId("theme").onclick = () => {
    if (other() === system()) localStorage.removeItem(CHOICE);
    else localStorage.setItem(CHOICE, other());
    apply();
  };
  systemIsDark.onchange = apply;
  apply();
}
