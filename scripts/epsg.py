"""Writes src/io/crs/epsg-codes.ts and epsg-definitions.ts from PROJ's copy of the EPSG dataset. Needs pyproj."""
import base64, os, re, sqlite3, warnings, zlib
from pyproj import CRS, datadir
from pyproj.exceptions import CRSError

warnings.simplefilter('ignore')
database = sqlite3.connect(os.path.join(datadir.get_data_dir(), 'proj.db'))
query = lambda sql, *values: database.execute(sql, values).fetchall()
[(version,)] = query("select value from metadata where key = 'EPSG.VERSION'")
notice = f'// Written by scripts/epsg.py from the EPSG Geodetic Parameter Dataset {version}, © IOGP (https://epsg.org).\n'
codes = lambda table, where='1': [int(code) for (code,) in query(f"select code from {table} where auth_name = 'EPSG' and {where}")]
factors = dict(query("select code, conv_factor from unit_of_measure where auth_name = 'EPSG'"))
arc_second = 4.84813681109536e-06
# Its widest transformation is Canada's, but most of its systems are in the United States: EPSG:1173 is for those.
nad27 = 4267


def datum_shift(geographic):
    """PROJ's +towgs84 for the Helmert transformation to WGS 84 that covers the most ground, and then is the most accurate."""
    # A datum on another prime meridian shifts like its twin on Greenwich.
    twins = query("select target_crs_code from other_transformation where source_crs_code = ? and method_code = 9601", geographic)
    rows = query("""
        select method_code, tx, ty, tz, translation_uom_code, rx, ry, rz, rotation_uom_code, scale_difference, scale_difference_uom_code,
            accuracy, (north_lat - south_lat) * (east_lon - west_lon + 360 * (east_lon < west_lon)) as area
        from helmert_transformation h
            join usage u on object_table_name = 'helmert_transformation' and object_auth_name = h.auth_name and object_code = h.code
            join extent e on e.auth_name = extent_auth_name and e.code = extent_code
        where h.auth_name = 'EPSG' and source_crs_code = ? and target_crs_code = 4326 and not h.deprecated and method_code in (9603, 9606, 9607)
        order by h.code desc""", twins[0][0] if twins else geographic)
    if geographic == nad27:
        return ' +towgs84=-8,160,176'
    if not rows:
        return ''
    widest = max(row[-1] for row in rows)
    method, tx, ty, tz, unit, rx, ry, rz, angle, scale, scale_unit, *_ = min(
        (row for row in rows if row[-1] >= 0.6 * widest), key=lambda row: 999 if row[-2] is None else row[-2])
    values = [each * factors[unit] for each in (tx, ty, tz)]
    if method != 9603:
        # PROJ turns the position vector (9606), not the coordinate frame (9607).
        sign = 1 if method == 9606 else -1
        values += [sign * each * factors[angle] / arc_second for each in (rx, ry, rz)] + [scale * factors[scale_unit] * 1e6]
    return ' +towgs84=' + ','.join(f'{each + 0:.9g}' for each in values)


def definition(code):
    crs = CRS.from_epsg(code)
    try:
        text = crs.to_proj4()
    except CRSError:
        return None
    if not text:
        return None
    text = re.sub(r' \+(no_defs|type=crs|wktext|vunits=\S+|geoid\w+=\S+|vto_meter=\S+)', '', text)
    if '+nadgrids=@null' in text or '+datum=WGS84' in text:
        return text
    # NAD27 would otherwise ask for grids of shifts.
    text = re.sub(r' \+towgs84=\S+', '', text).replace('+datum=NAD27', '+ellps=clrk66').replace('+datum=NAD83', '+ellps=GRS80')
    return text + datum_shift(int(crs.geodetic_crs.to_json_dict().get('id', {}).get('code', 0)))


geographic = codes('geodetic_crs', "type like 'geographic%'")
compounds = query("select code, horiz_crs_code from compound_crs where auth_name = 'EPSG'")
in_degrees = sorted(geographic + [int(code) for code, horizontal in compounds if int(horizontal) in geographic])
in_grads = [code for code in sorted(geographic) if CRS.from_epsg(code).axis_info[0].unit_name == 'grad']
runs = []
for code in in_degrees:
    if runs and runs[-1][1] == code - 1:
        runs[-1][1] = code
    else:
        runs.append([code, code])
numbers = ', '.join(str(number) for run in runs for number in run)
with open('src/io/crs/epsg-codes.ts', 'w') as file:
    file.write(f"""{notice}
/** The first and the last of each run of codes for longitude and latitude, with or without a height. */
export const geographicRuns = [{numbers}];

/** Those of them whose angles are in grads. */
export const gradCodes = {in_grads};
""")

definitions = {code: definition(code) for code in geographic + codes('projected_crs')}
definitions.update({int(code): definitions.get(int(horizontal)) for code, horizontal in compounds})
current = set(geographic + codes('projected_crs', 'not deprecated'))
esri_names = {}
for code, name in query("select code, alt_name from alias_name where auth_name = 'EPSG' and source = 'ESRI' and table_name in ('projected_crs', 'geodetic_crs')"):
    if int(code) in current:
        esri_names.setdefault(int(code), []).append(name)
lines = ['|'.join([str(code), text, *esri_names.get(code, []), '']) for code, text in sorted(definitions.items()) if text]
packer = zlib.compressobj(9, wbits=-15)
packed = base64.b64encode(packer.compress(''.join(f'\n{line}' for line in lines).encode()) + packer.flush()).decode()
with open('src/io/crs/epsg-definitions.ts', 'w') as file:
    file.write(f"""{notice}
/** A line of "code|PROJ string|Esri's names|" for each of {len(lines):,} systems, deflated and in base 64. */
export const packedDefinitions: string =
  '{packed}';
""")
