// The heat map: the page's background at 0, shading to one colour at −1 and another at 1.

const channelsOf = (hex) => [1, 3, 5].map((start) => parseInt(hex.slice(start, start + 2), 16));

function luminance(channels) {
  const [red, green, blue] = channels.map((channel) => (channel / 255) ** 2.2);
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

export class HeatColours {
  constructor([negative, positive], background) {
    this.negative = channelsOf(negative);
    this.positive = channelsOf(positive);
    this.background = background
      .match(/[\d.]+/g)
      .slice(0, 3)
      .map(Number);
  }

  fill(value) {
    const end = value < 0 ? this.negative : this.positive;
    return this.background.map((start, k) => start + (end[k] - start) * Math.abs(value));
  }

  // At this luminance, black and white have the same contrast.
  ink(value) {
    return luminance(this.fill(value)) > 0.179 ? "#000" : "#fff";
  }

  // One pixel a cell, which the browser scales up. The diagonal is grey, since it says nothing.
  paint(canvas, matrix) {
    canvas.width = canvas.height = matrix.d;
    const image = new ImageData(matrix.d, matrix.d);
    for (let row = 0; row < matrix.d; row++) {
      for (let column = 0; column < matrix.d; column++) {
        const pixel =
          row === column ? [134, 142, 150, 60] : [...this.fill(matrix.value(row, column)), 255];
        image.data.set(pixel, 4 * (row * matrix.d + column));
      }
    }
    canvas.getContext("2d").putImageData(image, 0, 0);
  }
}
