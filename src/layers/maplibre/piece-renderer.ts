import type { CustomRenderMethodInput } from 'maplibre-gl';
import type { Extent } from '../../geometry/extent.js';
import { LambdahatError } from '../../support/errors.js';
import { boxOf, shiftsInto } from '../patches.js';
import type { Piece } from '../pieces.js';

/** The side of a tile in MapLibre's own units. */
const tileSide = 8192;
/** A piece is a mesh of so many squares each way, so that it can follow a globe. */
const meshSide = 32;

const vertexShader = ({
  vertexShaderPrelude,
  define,
}: CustomRenderMethodInput['shaderData']): string => `#version 300 es
${vertexShaderPrelude}
${define}
uniform vec4 corners;
out vec2 place;
void main() {
  const ivec2 steps[6] = ivec2[](ivec2(0, 0), ivec2(0, 1), ivec2(1, 0), ivec2(1, 0), ivec2(0, 1), ivec2(1, 1));
  int square = gl_VertexID / 6;
  place = vec2(ivec2(square % ${meshSide}, square / ${meshSide}) + steps[gl_VertexID % 6]) / ${meshSide}.0;
  gl_Position = projectTile(mix(corners.xy, corners.zw, place));
}`;

const fragmentShader = `#version 300 es
precision highp float;
uniform sampler2D image;
uniform float opacity;
in vec2 place;
out vec4 colour;
void main() {
  colour = opacity * texture(image, place);
}`;

function link(gl: WebGL2RenderingContext, vertexSource: string): WebGLProgram {
  const program = gl.createProgram();
  for (const [kind, source] of [
    [gl.VERTEX_SHADER, vertexSource],
    [gl.FRAGMENT_SHADER, fragmentShader],
  ] as const) {
    const shader = gl.createShader(kind)!;
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
    gl.deleteShader(shader);
  }
  gl.linkProgram(program);
  if (gl.getProgramParameter(program, gl.LINK_STATUS) || gl.isContextLost()) return program;
  throw new LambdahatError('gpu-error', `The layer's shader did not link: ${gl.getProgramInfoLog(program)}`);
}

function upload(gl: WebGL2RenderingContext, image: ImageData): WebGLTexture {
  const texture = gl.createTexture();
  gl.bindTexture(gl.TEXTURE_2D, texture);
  gl.pixelStorei(gl.UNPACK_PREMULTIPLY_ALPHA_WEBGL, true);
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, image);
  gl.pixelStorei(gl.UNPACK_PREMULTIPLY_ALPHA_WEBGL, false);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_S, gl.CLAMP_TO_EDGE);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_T, gl.CLAMP_TO_EDGE);
  return texture;
}

/** Draws pieces with MapLibre's own projection code, flat or on the globe. */
export class PieceRenderer {
  private gl?: WebGL2RenderingContext;
  private pieces: readonly Piece[] = [];
  private opacity = 1;
  private readonly textures = new Map<Piece, WebGLTexture>();
  private readonly programs = new Map<string, WebGLProgram>();

  setPieces(pieces: readonly Piece[], opacity: number): void {
    [this.pieces, this.opacity] = [pieces, opacity];
    for (const [piece, texture] of this.textures) {
      if (pieces.includes(piece)) continue;
      this.gl!.deleteTexture(texture);
      this.textures.delete(piece);
    }
  }

  /** With `seen`, on every copy of the world that lies in that extent. */
  render(gl: WebGL2RenderingContext, input: CustomRenderMethodInput, seen?: Extent): void {
    if (this.pieces.length === 0) return;
    this.gl = gl;
    const { variantName } = input.shaderData;
    if (!this.programs.has(variantName))
      this.programs.set(variantName, link(gl, vertexShader(input.shaderData)));
    const program = this.programs.get(variantName)!;
    const uniform = (name: string): WebGLUniformLocation | null => gl.getUniformLocation(program, name);
    gl.useProgram(program);
    gl.uniform1f(uniform('opacity'), this.opacity);
    gl.activeTexture(gl.TEXTURE0);

    for (const piece of this.pieces) {
      if (!this.textures.has(piece)) this.textures.set(piece, upload(gl, piece.image));
      gl.bindTexture(gl.TEXTURE_2D, this.textures.get(piece)!);
      // Positions count from a tile of about the piece's size, as float32 cannot place a street in the whole world.
      const [west, south, east, north] = boxOf(piece.extent);
      const z = Math.min(22, Math.max(0, Math.floor(Math.log2(360 / Math.max(east - west, north - south)))));
      const [left, top, right, bottom] = [west, -north, east, -south].map(
        (edge) => ((edge + 180) / 360) * 2 ** z,
      );
      const [x, y] = [Math.floor(left), Math.max(0, Math.floor(top))];
      gl.uniform4fv(
        uniform('corners'),
        [left - x, top - y, right - x, bottom - y].map((edge) => edge * tileSide),
      );
      const shifts =
        variantName === 'mercator' ? shiftsInto(piece.extent, seen ?? [-180, -90, 180, 90]) : [0];
      for (const shift of shifts) {
        const turns = Math.floor(x / 2 ** z);
        const tileID = { wrap: turns + shift / 360, canonical: { x: x - turns * 2 ** z, y, z } };
        const data = input.getProjectionData({ tileID, applyGlobeMatrix: true });
        gl.uniformMatrix4fv(uniform('u_projection_matrix'), false, data.mainMatrix as Float32Array);
        gl.uniformMatrix4fv(
          uniform('u_projection_fallback_matrix'),
          false,
          data.fallbackMatrix as Float32Array,
        );
        gl.uniform4fv(uniform('u_projection_tile_mercator_coords'), data.tileMercatorCoords);
        gl.uniform4fv(uniform('u_projection_clipping_plane'), data.clippingPlane);
        gl.uniform1f(uniform('u_projection_transition'), data.projectionTransition);
        // Older versions have neither.
        gl.uniform4fv(uniform('u_projection_tile_origin'), data.tileOrigin ?? [0, 0, 0, 0]);
        gl.uniform2fv(uniform('u_projection_tile_origin_position'), data.tileOriginPosition ?? [0, 0]);
        gl.drawArrays(gl.TRIANGLES, 0, 6 * meshSide ** 2);
      }
    }
  }

  /** Frees what is on the GPU. The next frame makes it again. */
  release(): void {
    for (const texture of this.textures.values()) this.gl!.deleteTexture(texture);
    for (const program of this.programs.values()) this.gl!.deleteProgram(program);
    this.textures.clear();
    this.programs.clear();
    this.gl = undefined;
  }
}
