import {
  AmbientLight,
  BackSide,
  BufferGeometry,
  CanvasTexture,
  DirectionalLight,
  LineBasicMaterial,
  LineSegments,
  Mesh,
  MeshBasicMaterial,
  MeshLambertMaterial,
  Plane,
  PlaneGeometry,
  Scene,
  SRGBColorSpace,
  Vector3,
} from "three";
import { shareOn } from "./colour-scale.ts";
import type { Layer, MapFigure, Point } from "./data.ts";
import { sharesOf } from "./map.ts";
import { filledValues, layerShapes, type Project, regionsOf, type Shape } from "./shapes.ts";

const TEXTURE = 1024;
/** The box is 1 × 1 × this, with the floor a little below U = 0. */
export const HEIGHT = 0.42;
export const FLOOR = -0.1;

export function paint(
  context: CanvasRenderingContext2D,
  { d, fill, stroke, width = 1, opacity = 1, dash = [] }: Shape,
): void {
  const path = new Path2D(d);
  Object.assign(context, {
    fillStyle: fill,
    strokeStyle: stroke,
    lineWidth: width,
    globalAlpha: opacity,
    lineJoin: "round",
  });
  context.setLineDash(dash);
  if (fill) context.fill(path);
  if (stroke) context.stroke(path);
  context.globalAlpha = 1;
}

/** The map as a texture, clear wherever U is unknown, and if it is to lie flat, above the scale. Lines drawn in it hug the surface. */
function textureOf(figure: MapFigure, layers: readonly Layer[], isFlat = false): CanvasTexture {
  const canvas = Object.assign(document.createElement("canvas"), { width: TEXTURE, height: TEXTURE });
  const context = canvas.getContext("2d")!;
  const project: Project = (point) => {
    const [u, v] = sharesOf(figure, point);
    return [u * TEXTURE, (1 - v) * TEXTURE];
  };
  const { bands, above, unknown } = regionsOf(figure, project);
  for (const band of bands) paint(context, { ...band, width: 1 });
  for (const shape of layers.flatMap((layer) => layerShapes(layer, project, 3))) paint(context, shape);
  context.globalCompositeOperation = "destination-out";
  for (const d of isFlat ? [above, unknown] : [unknown]) paint(context, { d, fill: "#000000" });
  return Object.assign(new CanvasTexture(canvas), { colorSpace: SRGBColorSpace, anisotropy: 4 });
}

export interface SurfaceScene {
  readonly scene: Scene;
  readonly light: DirectionalLight;
  readonly dress: (layers: readonly Layer[]) => void;
}

/** Where a value stands in the box, at shares of the map's sides. */
export const placeOf = ({ colour }: MapFigure, [u, v]: Point, value: number): Vector3 =>
  new Vector3(u - 0.5, v - 0.5, HEIGHT * Math.min(1.5, shareOn(colour, value)));

export function sceneOf(figure: MapFigure): SurfaceScene {
  const { side } = figure;
  const geometry = new PlaneGeometry(1, 1, side - 1, side - 1);
  // The plane's rows run from the top down, and the map's from the bottom up.
  filledValues(figure).forEach((value, at) => {
    const vertex = (side - 1 - Math.floor(at / side)) * side + (at % side);
    geometry.attributes.position.setZ(vertex, placeOf(figure, [0, 0], value).z);
  });
  geometry.computeVertexNormals();
  // A cut by the texture would leave teeth on a steep wall.
  const clippingPlanes = [new Plane(new Vector3(0, 0, -1), HEIGHT)];
  const skin = new MeshLambertMaterial({ alphaTest: 0.5, clippingPlanes });
  // The underside is glass, so that the near wall of a well does not hide what lies in it.
  const glass = new MeshLambertMaterial({
    side: BackSide,
    transparent: true,
    opacity: 0.3,
    depthWrite: false,
    map: textureOf(figure, []),
    clippingPlanes,
  });
  const shadow = new MeshBasicMaterial({
    transparent: true,
    opacity: 0.2,
    depthWrite: false,
    map: textureOf(figure, [], true),
  });
  const floor = new Mesh(new PlaneGeometry(1, 1).translate(0, 0, FLOOR), shadow);
  const corners = [0, 1, 1, 2, 2, 3, 3, 0].map(
    (at) => new Vector3(at % 3 ? 0.5 : -0.5, at > 1 ? 0.5 : -0.5, FLOOR),
  );
  const rim = new LineSegments(
    new BufferGeometry().setFromPoints(corners),
    new LineBasicMaterial({ color: "#8a94a3" }),
  );
  const light = new DirectionalLight("#ffffff", 1.5);
  const scene = new Scene().add(
    new Mesh(geometry, skin),
    new Mesh(geometry, glass),
    floor,
    rim,
    light,
    new AmbientLight("#ffffff", 1.9),
  );
  return {
    scene,
    light,
    dress(layers) {
      skin.map?.dispose();
      Object.assign(skin, { map: textureOf(figure, layers), needsUpdate: true });
    },
  };
}
