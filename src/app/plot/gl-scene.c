#include "app/plot/gl-scene.h"

#include <epoxy/gl.h>

/* Diameters, in the units of a line's width. */
#define MARK_SIZE 9
#define PARTICLE_SIZE 1.3f

/* A quadrilateral as two triangles. */
static const guint quad_corners[] = { 0, 1, 2, 1, 2, 3 };

/* A line is drawn as two triangles to a segment, since wide lines are not part of core OpenGL. */
typedef struct {
  float place[3];
  float along[3];
  float side;
} Vertex;

typedef struct {
  GLenum mode;
  GLint first;
  GLsizei count;
  SfColour colour;
  float alpha;
  float width;
} Batch;

enum {
  PARTS,
  CLOUD,
  N_BUFFERS
};

struct _SfGlScene {
  GtkGLArea parent_instance;
  SfFigure *figure;
  SfLook look;
  SfFrame frame;
  gboolean is_loaded; /* the buffers hold this figure */
  GArray *batches;
  GLuint program;
  GLuint array;
  GLuint buffers[N_BUFFERS];
};

G_DEFINE_FINAL_TYPE (SfGlScene, sf_gl_scene, GTK_TYPE_GL_AREA)

static gboolean
attach_shader (GLuint program, GLenum type, const char *path, gboolean is_es)
{
  g_autoptr (GBytes) source = g_resources_lookup_data (path, G_RESOURCE_LOOKUP_FLAGS_NONE, NULL);
  const char *lines[] = { is_es ? "#version 300 es\nprecision highp float;\n" : "#version 150\n",
                          g_bytes_get_data (source, NULL) };
  GLuint shader = glCreateShader (type);
  GLint compiled = GL_FALSE;

  glShaderSource (shader, G_N_ELEMENTS (lines), lines, NULL);
  glCompileShader (shader);
  glGetShaderiv (shader, GL_COMPILE_STATUS, &compiled);
  glAttachShader (program, shader);
  glDeleteShader (shader);
  return compiled;
}

static gboolean
set_up (SfGlScene *self)
{
  GtkGLArea *area = GTK_GL_AREA (self);
  GLint linked = GL_FALSE;

  if (gtk_gl_area_get_error (area) || !gtk_gl_area_get_context (area))
    return FALSE;
  gtk_gl_area_make_current (area);
  if (epoxy_gl_version () < 30)
    return FALSE;
  self->program = glCreateProgram ();
  glGenVertexArrays (1, &self->array);
  glGenBuffers (N_BUFFERS, self->buffers);
  glBindAttribLocation (self->program, 0, "place");
  glBindAttribLocation (self->program, 1, "along");
  glBindAttribLocation (self->program, 2, "side");
  if (attach_shader (self->program, GL_VERTEX_SHADER, SF_RESOURCE_PREFIX "/scene.vert",
                     !epoxy_is_desktop_gl ()) &&
      attach_shader (self->program, GL_FRAGMENT_SHADER, SF_RESOURCE_PREFIX "/scene.frag",
                     !epoxy_is_desktop_gl ())) {
    glLinkProgram (self->program);
    glGetProgramiv (self->program, GL_LINK_STATUS, &linked);
  }
  return linked;
}

static void
sf_gl_scene_realize (GtkWidget *widget)
{
  GTK_WIDGET_CLASS (sf_gl_scene_parent_class)->realize (widget);
  if (set_up (SF_GL_SCENE (widget)))
    return;
  gtk_widget_set_opacity (widget, 0);
  g_signal_emit_by_name (widget, "failed");
}

static void
sf_gl_scene_unrealize (GtkWidget *widget)
{
  SfGlScene *self = SF_GL_SCENE (widget);

  if (self->program) {
    gtk_gl_area_make_current (GTK_GL_AREA (self));
    glDeleteBuffers (N_BUFFERS, self->buffers);
    glDeleteVertexArrays (1, &self->array);
    glDeleteProgram (self->program);
  }
  self->program = 0;
  self->is_loaded = FALSE;
  GTK_WIDGET_CLASS (sf_gl_scene_parent_class)->unrealize (widget);
}

static void
add_vertex (GArray *vertices, SfPlace3 place, SfPlace3 from, SfPlace3 to, float side)
{
  Vertex vertex = { .side = side };

  for (int k = 0; k < 3; k++) {
    vertex.place[k] = (float) place.at[k];
    vertex.along[k] = (float) (to.at[k] - from.at[k]);
  }
  g_array_append_val (vertices, vertex);
}

/* Makes a batch of the vertices that have none yet. */
static void
close_batch (SfGlScene *self, const GArray *vertices, GLenum mode, SfColour colour, double alpha,
             double width)
{
  const Batch *last =
      self->batches->len ? &g_array_index (self->batches, Batch, self->batches->len - 1) : NULL;
  GLint first = last ? last->first + last->count : 0;
  Batch batch = { .mode = mode,
                  .first = first,
                  .count = (GLsizei) vertices->len - first,
                  .colour = colour,
                  .alpha = (float) alpha,
                  .width = (float) width };

  g_array_append_val (self->batches, batch);
}

static void
add_surface (SfGlScene *self, const SfPart *part, GArray *vertices)
{
  for (guint i = 0; i + part->columns + 1 < part->places->len; i++) {
    SfPlace3 corners[4];
    gboolean is_whole = (i + 1) % part->columns != 0;

    for (guint k = 0; k < 4; k++) {
      corners[k] =
          sf_scene_to_box (self->figure->scene, g_array_index (part->places, SfPlace3,
                                                               i + k % 2 + k / 2 * part->columns));
      is_whole = is_whole && !isnan (corners[k].at[0]);
    }
    if (!is_whole)
      continue;
    for (gsize k = 0; k < G_N_ELEMENTS (quad_corners); k++)
      add_vertex (vertices, corners[quad_corners[k]], corners[0], corners[0], 0);
  }
  close_batch (self, vertices, GL_TRIANGLES, part->style.colour, SF_BAND_ALPHA, 1);
}

static void
add_marks (SfGlScene *self, const SfPart *part, const GArray *trace, GArray *vertices)
{
  for (guint i = 0; i + 1 < trace->len; i++) {
    SfPlace3 place = g_array_index (trace, SfPlace3, i);

    if (!isnan (place.at[0]))
      add_vertex (vertices, place, place, place, 0);
  }
  close_batch (self, vertices, GL_POINTS, part->style.colour, 1, MARK_SIZE);
}

/* Corners 0 and 1 of a segment lie on either side of its start, and 2 and 3 of its end. */
static void
add_lines (SfGlScene *self, const SfPart *part, const GArray *trace, GArray *vertices)
{
  for (guint i = 0; i + 1 < trace->len; i++) {
    SfPlace3 from = g_array_index (trace, SfPlace3, i);
    SfPlace3 to = g_array_index (trace, SfPlace3, i + 1);

    if (isnan (from.at[0] + to.at[0]))
      continue;
    for (gsize k = 0; k < G_N_ELEMENTS (quad_corners); k++) {
      guint corner = quad_corners[k];

      add_vertex (vertices, corner < 2 ? from : to, from, to, corner % 2 ? 1.0f : -1.0f);
    }
  }
  close_batch (self, vertices, GL_TRIANGLES, part->style.colour, 1, part->style.width);
}

static void
add_part (SfGlScene *self, const SfPart *part, GArray *vertices)
{
  g_autoptr (GArray) trace = sf_scene_trace (self->figure->scene, part);

  if (part->kind == SF_PART_SURFACE)
    add_surface (self, part, vertices);
  if (part->kind == SF_PART_MARKS)
    add_marks (self, part, trace, vertices);
  else
    add_lines (self, part, trace, vertices);
}

static void
load (SfGlScene *self)
{
  const SfScene *scene = self->figure->scene;
  g_autoptr (GArray) vertices = g_array_new (FALSE, FALSE, sizeof (Vertex));

  g_array_set_size (self->batches, 0);
  for (guint k = 0; k < scene->parts->len; k++)
    add_part (self, scene->parts->pdata[k], vertices);
  glBindBuffer (GL_ARRAY_BUFFER, self->buffers[PARTS]);
  glBufferData (GL_ARRAY_BUFFER, (GLsizeiptr) (vertices->len * sizeof (Vertex)), vertices->data,
                GL_STATIC_DRAW);
  glBindBuffer (GL_ARRAY_BUFFER, self->buffers[CLOUD]);
  if (scene->cloud)
    glBufferData (GL_ARRAY_BUFFER, (GLsizeiptr) g_bytes_get_size (scene->cloud),
                  g_bytes_get_data (scene->cloud, NULL), GL_STATIC_DRAW);
  self->is_loaded = TRUE;
}

static void
draw_batch (const SfGlScene *self, const Batch *batch, float wall)
{
  SfRgb rgb = sf_theme_colour (self->look.theme, batch->colour);
  double pixels = sf_look_get_unit (&self->look) * gtk_widget_get_scale_factor (GTK_WIDGET (self));

  glUniform4f (glGetUniformLocation (self->program, "colour"), (float) rgb.red, (float) rgb.green,
               (float) rgb.blue, batch->alpha);
  glUniform1f (glGetUniformLocation (self->program, "width"), (float) (batch->width * pixels));
  glUniform1f (glGetUniformLocation (self->program, "wall"), wall);
  glUniform1i (glGetUniformLocation (self->program, "is_disc"),
               batch->mode == GL_POINTS && wall == 1);
  glDrawArrays (batch->mode, batch->first, batch->count);
}

static void
set_camera (const SfGlScene *self)
{
  GtkWidget *widget = GTK_WIDGET (self);
  const SfFrame *frame = &self->frame;
  float width = (float) gtk_widget_get_width (widget),
        height = (float) gtk_widget_get_height (widget),
        scale = (float) gtk_widget_get_scale_factor (widget), values[16] = { [15] = 1 };
  graphene_matrix_t to_page, to_clip;

  /* A row for each axis of the box, and one for its middle. OpenGL's y points up. */
  for (gsize k = 0; k < 3; k++) {
    values[4 * k] = (float) frame->steps[k].x;
    values[4 * k + 1] = -(float) frame->steps[k].y;
  }
  values[12] = (float) frame->middle.x;
  values[13] = height - (float) frame->middle.y;
  graphene_matrix_init_from_float (&to_page, values);
  graphene_matrix_init_ortho (&to_clip, 0, width, 0, height, -1, 1);
  graphene_matrix_multiply (&to_page, &to_clip, &to_clip);
  graphene_matrix_to_float (&to_clip, values);
  glUniformMatrix4fv (glGetUniformLocation (self->program, "camera"), 1, GL_FALSE, values);
  glUniform2f (glGetUniformLocation (self->program, "half_size"), scale * width / 2,
               scale * height / 2);
  glScissor (0, (GLint) (scale * (height - frame->area.y - frame->area.height)),
             (GLsizei) (scale * width), (GLsizei) (scale * frame->area.height));
}

static gboolean
sf_gl_scene_render (GtkGLArea *area, GdkGLContext *context)
{
  SfGlScene *self = SF_GL_SCENE (area);

  glClearColor (0, 0, 0, 0);
  glClear (GL_COLOR_BUFFER_BIT);
  if (!self->figure || !self->program)
    return TRUE;
  if (!self->is_loaded)
    load (self);
  glUseProgram (self->program);
  glBindVertexArray (self->array);
  set_camera (self);
  glEnable (GL_SCISSOR_TEST);
  glEnable (GL_BLEND);
  glBlendFunc (GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
  if (epoxy_is_desktop_gl ())
    glEnable (GL_PROGRAM_POINT_SIZE);

  glEnableVertexAttribArray (0);
  if (self->figure->scene->cloud) {
    glBindBuffer (GL_ARRAY_BUFFER, self->buffers[CLOUD]);
    glVertexAttribPointer (0, 3, GL_SHORT, GL_FALSE, 0, NULL);
    glDisableVertexAttribArray (1);
    glDisableVertexAttribArray (2);
    glVertexAttrib1f (2, 0);
    draw_batch (self,
                &(Batch){ .mode = GL_POINTS,
                          .count = (GLsizei) (g_bytes_get_size (self->figure->scene->cloud) /
                                              (3 * sizeof (gint16))),
                          .colour = SF_COLOUR_BLUE,
                          .alpha = (float) SF_CLOUD_ALPHA,
                          .width = PARTICLE_SIZE },
                SF_CLOUD_WALL);
  }
  glBindBuffer (GL_ARRAY_BUFFER, self->buffers[PARTS]);
  for (GLuint k = 0; k < 3; k++) {
    glEnableVertexAttribArray (k);
    glVertexAttribPointer (k, k < 2 ? 3 : 1, GL_FLOAT, GL_FALSE, sizeof (Vertex),
                           GSIZE_TO_POINTER (sizeof (float) * 3 * k));
  }
  for (guint k = 0; k < self->batches->len; k++)
    draw_batch (self, &g_array_index (self->batches, Batch, k), 1);
  glDisable (GL_SCISSOR_TEST);
  return TRUE;
}

void
sf_gl_scene_show (SfGlScene *self, const SfPicture *picture)
{
  SfFigure *figure = picture ? sf_figure_ref (picture->figure) : NULL;

  self->is_loaded = self->is_loaded && figure == self->figure;
  g_clear_pointer (&self->figure, sf_figure_unref);
  self->figure = figure;
  gtk_widget_set_visible (GTK_WIDGET (self), picture != NULL);
  if (!picture)
    return;
  self->look = picture->look;
  self->frame = picture->frame;
  gtk_gl_area_queue_render (GTK_GL_AREA (self));
}

static void
sf_gl_scene_finalize (GObject *object)
{
  SfGlScene *self = SF_GL_SCENE (object);

  g_clear_pointer (&self->figure, sf_figure_unref);
  g_array_unref (self->batches);
  G_OBJECT_CLASS (sf_gl_scene_parent_class)->finalize (object);
}

static void
sf_gl_scene_class_init (SfGlSceneClass *klass)
{
  G_OBJECT_CLASS (klass)->finalize = sf_gl_scene_finalize;
  GTK_WIDGET_CLASS (klass)->realize = sf_gl_scene_realize;
  GTK_WIDGET_CLASS (klass)->unrealize = sf_gl_scene_unrealize;
  GTK_GL_AREA_CLASS (klass)->render = sf_gl_scene_render;
  gtk_widget_class_set_accessible_role (GTK_WIDGET_CLASS (klass), GTK_ACCESSIBLE_ROLE_PRESENTATION);
  g_signal_new ("failed", SF_TYPE_GL_SCENE, G_SIGNAL_RUN_LAST, 0, NULL, NULL, NULL, G_TYPE_NONE, 0);
}

static void
sf_gl_scene_init (SfGlScene *self)
{
  self->batches = g_array_new (FALSE, FALSE, sizeof (Batch));
  gtk_gl_area_set_auto_render (GTK_GL_AREA (self), FALSE);
  gtk_widget_set_can_target (GTK_WIDGET (self), FALSE);
}
