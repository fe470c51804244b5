/* GLib's locks and counts are futexes and atomics inside a library that ThreadSanitizer has not
 * instrumented, so it cannot see the order that they give. The linker sends this project's calls
 * through these wrappers, which tell it exactly that order and no more. */
#include <glib.h>
#include <sanitizer/tsan_interface.h>

#define WRAP(type, name, parameters)                                                               \
  type real_##name parameters __asm__("__real_" #name);                                            \
  type wrap_##name parameters __asm__("__wrap_" #name);                                            \
  type wrap_##name parameters

WRAP (void, g_mutex_lock, (GMutex * mutex))
{
  real_g_mutex_lock (mutex);
  __tsan_acquire (mutex);
}

WRAP (void, g_mutex_unlock, (GMutex * mutex))
{
  __tsan_release (mutex);
  real_g_mutex_unlock (mutex);
}

WRAP (void, g_cond_wait, (GCond * cond, GMutex *mutex))
{
  __tsan_release (mutex);
  real_g_cond_wait (cond, mutex);
  __tsan_acquire (mutex);
}

WRAP (gboolean, g_cond_wait_until, (GCond * cond, GMutex *mutex, gint64 end))
{
  __tsan_release (mutex);
  gboolean signalled = real_g_cond_wait_until (cond, mutex, end);
  __tsan_acquire (mutex);
  return signalled;
}

static _Thread_local GDestroyNotify clear_box;

static void
acquire_and_clear (gpointer box)
{
  __tsan_acquire (box);
  if (clear_box)
    clear_box (box);
}

WRAP (void, g_atomic_rc_box_release_full, (gpointer box, GDestroyNotify clear))
{
  __tsan_release (box);
  clear_box = clear;
  real_g_atomic_rc_box_release_full (box, acquire_and_clear);
}
