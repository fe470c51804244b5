# build-aux/update-po makes the template, since meson's own target cannot read lessons and models.
i18n.gettext(meson.project_name())
