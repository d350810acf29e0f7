from django.db import models


class Component(models.Func):
    """The id of a row's component."""

    function = "dc_component"
    output_field = models.BigIntegerField()


class Radio(models.Model):
    id = models.BigAutoField(primary_key=True)
    lon = models.FloatField()
    lat = models.FloatField()
    range_m = models.FloatField()
