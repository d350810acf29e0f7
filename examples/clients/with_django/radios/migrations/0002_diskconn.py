from django.contrib.postgres.operations import CreateExtension
from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("radios", "0001_initial")]
    operations = [
        CreateExtension("diskconn"),
        migrations.RunSQL(
            """SELECT dc_create_index('radios_radio', x => 'lon', y => 'lat',
                   radius => 'range_m', metric => 'geodesic')""",
            reverse_sql="SELECT dc_drop_index('radios_radio')",
        ),
    ]
