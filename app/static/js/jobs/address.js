// Where a job is, on the page and in the API.

import { withQuery } from "../api.js";

export const MOST_OVERLAYS = 7;

export const pageAddress = (kind, id, overlay = []) => withQuery(`#/${kind.view}/${id}`, { overlay });
export const addOverlay = (id) =>
  location.replace(`${location.hash}${location.hash.includes("?") ? "&" : "?"}overlay=${id}`);
/** Makes the view fetch its jobs at once. */
export const lookAgain = () => dispatchEvent(new HashChangeEvent("hashchange"));
export const isUnfinished = (job) => job.status === "queued" || job.status === "running";
