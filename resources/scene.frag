uniform vec4 colour;
uniform float width;
uniform bool is_disc;

in float offset;

out vec4 pixel;

void main()
{
  float away = is_disc ? width * length(gl_PointCoord - 0.5) + 0.5 : abs(offset);
  float alpha = colour.a * clamp(0.5 * width + 0.5 - away, 0.0, 1.0);

  pixel = vec4(colour.rgb * alpha, alpha);
}
