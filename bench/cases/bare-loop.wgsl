// The yardstick for the direct sweep: one invocation adds exp(rate · distance²) over all points, for 16 rates.
// points: one vec2f each, a whole number of tiles. sums: 16 values for each point.
@group(0) @binding(0) var<storage, read> points: array<vec2f>;
@group(0) @binding(1) var<uniform> rates: array<vec4f, 4>;
@group(0) @binding(2) var<storage, read_write> sums: array<array<vec4f, 4>>;

const tileSize = 64u;
var<workgroup> tile: array<vec2f, tileSize>;

@compute @workgroup_size(tileSize)
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  let own = points[id.x];
  let rate = rates;
  var a = vec4f();
  var b = vec4f();
  var c = vec4f();
  var d = vec4f();
  for (var first = 0u; first < arrayLength(&points); first += tileSize) {
    tile[lane] = points[first + lane];
    workgroupBarrier();
    for (var j = 0u; j < tileSize; j++) {
      let offset = tile[j] - own;
      let squared = dot(offset, offset);
      a += exp(rate[0] * squared);
      b += exp(rate[1] * squared);
      c += exp(rate[2] * squared);
      d += exp(rate[3] * squared);
    }
    workgroupBarrier();
  }
  sums[id.x] = array(a, b, c, d);
}
