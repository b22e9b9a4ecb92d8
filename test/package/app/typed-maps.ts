import type { Table } from 'apache-arrow';
import { pointPattern, type Raster } from 'lambdahat';
import { IntensityLayer } from 'lambdahat/maplibre';
import type { Map } from 'maplibre-gl';

export function show(map: Map, raster: Raster, table: Table): void {
  map.fitBounds(raster.extent);
  map.fitBounds(pointPattern(table, { x: table.getChild('east')!, y: 'north' }).extent);
  map.addLayer(new IntensityLayer({ data: [{ lng: 0, lat: 0 }] }));
}
