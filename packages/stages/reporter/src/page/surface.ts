import { mean, sum } from "d3";
import { PerspectiveCamera, Vector3, WebGLRenderer } from "three";
import type { Layer, MapFigure } from "./data.ts";
import type { Point } from "./data.ts";
import { marksOn, sharesOf } from "./map.ts";
import { labelSurface } from "./surface-labels.ts";
import { sceneOf } from "./surface-scene.ts";

const DISTANCE = 4.3;
const ASPECT = 0.86;
const FOCUS = new Vector3(0, 0, 0.06);
const KEY_TURNS: Readonly<Record<string, readonly [number, number]>> = {
  ArrowLeft: [-20, 0],
  ArrowRight: [20, 0],
  ArrowUp: [0, -20],
  ArrowDown: [0, 20],
};

export interface Surface {
  readonly canvas: HTMLCanvasElement;
  show(width: number, layers: readonly Layer[]): void;
  /** A copy of the present view, with this many pixels for each of the page's. */
  snapshot(density: number): HTMLCanvasElement;
}

/** The azimuth from which the valley is seen across its length, so that no well hides another. */
function broadside(figure: MapFigure): number {
  const { values, side, colour, layers } = figure;
  const wells = marksOn(figure, layers).filter(({ symbol }) => symbol === "stable");
  const places: Point[] =
    wells.length > 1
      ? wells.map(({ at }) => sharesOf(figure, at))
      : [...values.keys()]
          .filter((node) => (values[node] ?? Infinity) < colour.domain[1] / 2)
          .map((node) => [node % side, Math.floor(node / side)]);
  const [u, v] = [0, 1].map((axis) => {
    const middle = mean(places, (place) => place[axis]) ?? 0;
    return places.map((place) => place[axis] - middle);
  });
  const length =
    Math.atan2(
      2 * sum(u, (du, at) => du * v[at]),
      sum(u, (du, at) => du ** 2 - v[at] ** 2),
    ) / 2;
  // A little to one side, so that both axes of the floor can be read.
  return length - Math.PI / 2 + (Math.abs(length) < 0.4 ? 0.4 : -0.2 * Math.sign(length));
}

/** A surface that turns when dragged or with the arrow keys. Undefined without WebGL. */
export function createSurface(figure: MapFigure, start = broadside(figure)): Surface | undefined {
  const hidden = document.createElement("canvas");
  const context = hidden.getContext("webgl2", { antialias: true, alpha: false });
  if (!context) return undefined;
  const renderer = new WebGLRenderer({ canvas: hidden, context });
  renderer.setClearColor("#ffffff");
  renderer.localClippingEnabled = true;
  const { scene, light, dress } = sceneOf(figure);
  const camera = new PerspectiveCamera(20, 1 / ASPECT, 1, 10);
  camera.up.set(0, 0, 1);
  const view = { azimuth: start, elevation: 0.66, width: 0, layers: [] as readonly Layer[] };

  // The scene is copied to a plain canvas, which takes text, and which prints and saves reliably.
  function render(target: HTMLCanvasElement, density: number): HTMLCanvasElement {
    const { azimuth, elevation, width, layers } = view;
    const height = Math.round(ASPECT * width);
    const level = Math.cos(elevation);
    const eye = new Vector3(level * Math.cos(azimuth), level * Math.sin(azimuth), Math.sin(elevation));
    camera.position.copy(FOCUS).addScaledVector(eye, width < 420 ? 1.05 * DISTANCE : DISTANCE);
    camera.lookAt(FOCUS);
    light.position.copy(eye).add(new Vector3(0.6 * eye.y, -0.6 * eye.x, 0.7));
    [target.width, target.height] = [Math.round(density * width), Math.round(density * height)];
    if (hidden.width !== target.width) renderer.setSize(target.width, target.height, false);
    renderer.render(scene, camera);
    const flat = target.getContext("2d")!;
    flat.drawImage(hidden, 0, 0);
    flat.scale(density, density);
    labelSurface(flat, figure, layers, camera.position, (point) => {
      const { x, y } = point.clone().project(camera);
      return [((1 + x) * width) / 2, ((1 - y) * height) / 2];
    });
    return target;
  }

  const canvas = Object.assign(document.createElement("canvas"), { tabIndex: 0, role: "img" });
  canvas.ariaLabel = "The landscape as a surface. Drag it, or press the arrow keys, to turn it.";
  let queued = false;
  function turn(right: number, down: number): void {
    view.azimuth -= right / 120;
    view.elevation = Math.max(0.02, Math.min(1.5, view.elevation + down / 160));
    if (!queued) requestAnimationFrame(() => ((queued = false), render(canvas, 2)));
    queued = true;
  }
  let last = [0, 0];
  canvas.addEventListener("pointerdown", ({ pointerId, clientX, clientY }) => {
    canvas.setPointerCapture(pointerId);
    last = [clientX, clientY];
  });
  canvas.addEventListener("pointermove", ({ pointerId, clientX, clientY }) => {
    if (canvas.hasPointerCapture(pointerId)) turn(clientX - last[0], clientY - last[1]);
    last = [clientX, clientY];
  });
  canvas.addEventListener("keydown", (event) => {
    if (!Object.hasOwn(KEY_TURNS, event.key)) return;
    event.preventDefault();
    turn(...KEY_TURNS[event.key]);
  });
  return {
    canvas,
    show(width, layers) {
      Object.assign(view, { width, layers });
      dress(layers);
      render(canvas, 2);
    },
    snapshot: (density) => render(document.createElement("canvas"), density),
  };
}
