#include "app/application.h"
#include "base/base.h"
#include "steppers/table.h"

int
main (int argc, char **argv)
{
  sf_init ();
  sf_steppers_init ();
  gtk_disable_setlocale ();
  g_set_application_name ("Slowflow");

  g_autoptr (SfApplication) application = sf_application_new (G_APPLICATION_DEFAULT_FLAGS);

  return g_application_run (G_APPLICATION (application), argc, argv);
}
