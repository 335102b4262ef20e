// Every view, in the order in which they are drawn and stacked in their areas.
import { blurView } from "./blur.js";
import { convergenceView } from "./convergence.js";
import { functionsView } from "./functions.js";
import { lanesView } from "./lanes.js";
import { matricesView } from "./matrices.js";
import { metricsView } from "./metrics.js";
import { narrationView } from "./narration.js";
import { planeView } from "./plane.js";
import { rotationView } from "./rotation.js";
import { sourceView } from "./source.js";
import { transportView } from "./transport.js";
import { turnView } from "./turn.js";

export const VIEWS = [
  planeView,
  functionsView,
  sourceView,
  turnView,
  matricesView,
  lanesView,
  rotationView,
  blurView,
  convergenceView,
  metricsView,
  transportView,
  narrationView,
];
