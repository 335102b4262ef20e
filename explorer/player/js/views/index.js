// Every view, in the order in which they are drawn and stacked in their areas.
import { lanesView } from "./lanes.js";
import { matricesView } from "./matrices.js";
import { metricsView } from "./metrics.js";
import { narrationView } from "./narration.js";
import { planeView } from "./plane.js";
import { rotationView } from "./rotation.js";
import { transportView } from "./transport.js";
import { turnView } from "./turn.js";

export const VIEWS = [
  planeView,
  turnView,
  matricesView,
  lanesView,
  rotationView,
  metricsView,
  transportView,
  narrationView,
];
