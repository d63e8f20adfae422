// What the server offers. No view is made before this is loaded.

import { ask, get } from "./api.js";

/** Such as `choices.decoder.schedule`, with its `options`, `default` and `description`. See routes/choices.py. */
export const choices = {};

export const loadChoices = async () => Object.assign(choices, await ask(get("/choices")));
