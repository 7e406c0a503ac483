// What a map adds to a plane: edges that meet, and lines of longitude and latitude.

const TICK_PIXELS = 90; // Room for a label such as 179.995°W.
// Degrees between grid lines. Those above 10 divide 180, so that the date line has one.
const TICK_STEPS = [1e-5, 1e-4, 1e-3, 0.01, 0.1, 1]
  .flatMap((step) => [step, 2 * step, 5 * step])
  .concat(10, 20, 30, 60);
const RADIAN = 180 / Math.PI;

class Globe {
  constructor({ west, radius }) {
    this.radius = radius;
    this.width = 2 * Math.PI * radius;
    this.west = west;
    this.east = west + this.width;
  }

  // The line through the stops, each leg the short way round. One that leaves the map comes back at the other edge.
  line(stops) {
    const x = [stops.x[0]];
    const y = [stops.y[0]];
    for (let i = 1; i < stops.x.length; i++) {
      const step = stops.x[i] - stops.x[i - 1];
      if (Math.abs(step) > this.width / 2) {
        const [exit, entry] = step < 0 ? [this.east, this.west] : [this.west, this.east];
        const share = Math.abs(exit - stops.x[i - 1]) / (this.width - Math.abs(step));
        const height = stops.y[i - 1] + share * (stops.y[i] - stops.y[i - 1]);
        x.push(exit, NaN, entry);
        y.push(height, NaN, height);
      }
      x.push(stops.x[i]);
      y.push(stops.y[i]);
    }
    return { x, y };
  }

  // Both give a map from positions to labels.
  meridians({ start, end }, pixels) {
    const degrees = roundDegrees((start / this.radius) * RADIAN, (end / this.radius) * RADIAN, pixels);
    const label = (angle) => degreeLabel(angle - 360 * Math.round(angle / 360), "WE");
    return new Map(degrees.map((angle) => [(angle / RADIAN) * this.radius, label(angle)]));
  }

  parallels({ start, end }, pixels) {
    const latitude = (y) => Math.atan(Math.sinh(y / this.radius)) * RADIAN;
    const height = (angle) => Math.asinh(Math.tan(angle / RADIAN)) * this.radius;
    const degrees = roundDegrees(latitude(start), latitude(end), pixels).filter((angle) => Math.abs(angle) < 90);
    return new Map(degrees.map((angle) => [height(angle), degreeLabel(angle, "SN")]));
  }
}

function roundDegrees(low, high, pixels) {
  const least = ((high - low) * TICK_PIXELS) / pixels;
  const step = TICK_STEPS.find((step) => step >= least) ?? 90 * Math.ceil(least / 90);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

function degreeLabel(angle, sides) {
  const size = Number(Math.abs(angle).toFixed(5));
  return `${size}°${size % 180 ? sides[Number(angle > 0)] : ""}`;
}
