from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True
    operations = [
        migrations.CreateModel(
            "Radio",
            [
                ("id", models.BigAutoField(primary_key=True)),
                ("lon", models.FloatField()),
                ("lat", models.FloatField()),
                ("range_m", models.FloatField()),
            ],
        ),
    ]
