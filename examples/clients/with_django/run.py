"""Migrates the app "radios" forward, labels its rows, and migrates it back."""

import os

import django
from django.conf import settings
from django.core.management import call_command
from django.db.models import Value


def label_radios() -> None:
    from radios.models import Component, Radio

    Radio.objects.bulk_create(Radio(lon=lon, lat=0, range_m=600) for lon in (0, 0.01, 1))
    radios = Radio.objects.annotate(component=Component(Value("radios_radio"), "id"))
    print(list(radios.order_by("id").values_list("id", "component")))


database = {"ENGINE": "django.db.backends.postgresql", "NAME": os.environ["PGDATABASE"]}
settings.configure(DATABASES={"default": database}, INSTALLED_APPS=["radios"])
django.setup()
call_command("migrate", verbosity=0)
label_radios()
call_command("migrate", "radios", "zero", verbosity=0)
