import type * as L from 'leaflet';

/** Zoom levels allowed either side of the one that fits the window. */
const [levelsOut, levelsIn] = [2, 12];
const padding: L.PointTuple = [12, 12];

/** Keeps a map on the whole window until the user moves it, and lets one map follow another. */
export class Camera {
  private home?: L.LatLngBounds;
  private isAtHome = true;
  /** Set during moves that are not the user's. */
  private isSteering = false;

  constructor(
    private readonly map: L.Map,
    private readonly onUserMove: () => void,
  ) {
    map.on('move', () => {
      if (this.isSteering) return;
      this.isAtHome = false;
      onUserMove();
    });
    new ResizeObserver(() => this.fitFrame()).observe(map.getContainer());
  }

  /** The view stays where it is if the window is the same. */
  open(home: L.LatLngBounds): void {
    this.isAtHome ||= !this.home?.equals(home);
    this.home = home;
    this.fitFrame();
  }

  goHome(): void {
    this.isAtHome = true;
    this.fitFrame();
    this.onUserMove();
  }

  follow({ map, isAtHome }: Camera): void {
    this.isAtHome = isAtHome;
    if (isAtHome) this.fitFrame();
    else this.steer(() => this.map.setView(map.getCenter(), map.getZoom(), { animate: false }));
  }

  private fitFrame(): void {
    const { map, home } = this;
    if (map.getContainer().clientWidth === 0) return;
    this.steer(() => {
      map.invalidateSize();
      if (!home || !this.isAtHome) return;
      map.setMinZoom(0).setMaxZoom(Infinity).fitBounds(home, { animate: false, padding });
      map.setMinZoom(Math.max(0, map.getZoom() - levelsOut)).setMaxZoom(map.getZoom() + levelsIn);
    });
  }

  private steer(move: () => void): void {
    this.isSteering = true;
    move();
    this.isSteering = false;
  }
}
