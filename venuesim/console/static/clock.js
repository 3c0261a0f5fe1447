// The market clock, which every view shows.

import { get } from "./api.js";
import { byId, fill } from "./dom.js";
import { time } from "./format.js";

export const clock = {};

export const clockTask = {
  async run() {
    Object.assign(clock, await get("clock"));
    fill(byId("clock"), time(clock.now));
    fill(byId("zone"), `${clock.day} · ${clock.timezone} · ${clock.mode} clock`);
  },
};
