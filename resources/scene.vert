uniform mat4 camera;
uniform vec2 half_size; // of the viewport, in pixels
uniform float width;    // of a line or a point, in pixels
uniform float wall;     // what stands for the walls of the box in `place`

in vec3 place;
in vec3 along; // a segment of a line
in float side; // -1 or 1 for its two edges; 0 for surfaces and points

out float offset; // from the middle of the line, in pixels

void main()
{
  vec3 unit = place / wall;
  vec2 direction = (camera * vec4(along, 0.0)).xy * half_size;

  offset = side * (0.5 * width + 1.0);
  gl_Position = camera * vec4(unit, 1.0);
  gl_Position.xy += offset * vec2(-direction.y, direction.x) / max(length(direction), 1e-9) / half_size;
  if (max(unit.x, max(unit.y, unit.z)) > 1.5)
    gl_Position.z = 2.0;
  gl_PointSize = width;
}
