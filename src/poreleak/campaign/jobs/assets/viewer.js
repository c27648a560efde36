// Draws a see-through mesh and its pores, back to front. Dragging or the arrow keys turn it.
function showSurface(canvas, scene) {
  const pen = canvas.getContext("2d");
  const scale = Math.min(canvas.width, canvas.height) / 2100;
  let yaw = 0.35, pitch = 0.45, isQueued = false;

  function turned(flat) {
    const [c, s, d, t] = [Math.cos(yaw), Math.sin(yaw), Math.cos(pitch), Math.sin(pitch)];
    const points = [];
    for (let i = 0; i < flat.length; i += 3) {
      const [x, y, z] = [c * flat[i] + s * flat[i + 2], flat[i + 1], c * flat[i + 2] - s * flat[i]];
      points.push([canvas.width / 2 + scale * x, canvas.height / 2 - scale * (d * y - t * z), scale * (t * y + d * z)]);
    }
    return points;
  }

  function face(a, b, c, colour) {
    const [u, v] = [b, c].map((corner) => corner.map((value, i) => value - a[i]));
    const toward = u[1] * v[0] - u[0] * v[1];
    const size = Math.hypot(toward, u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2]) || 1;
    const grey = 120 + 120 * Math.abs(toward / size);
    pen.fillStyle = pen.strokeStyle = colour ?? `rgba(${grey}, ${grey}, ${grey}, ${toward > 0 ? 0.3 : 0.5})`;
    pen.beginPath();
    for (const [x, y] of [a, b, c]) pen.lineTo(x, y);
    pen.closePath();
    pen.fill();
    if (colour) pen.stroke();
  }

  function dot([x, y], colour, count) {
    pen.fillStyle = colour;
    pen.beginPath();
    pen.arc(x, y, Math.max(1.5, Math.min(7, 60 / Math.sqrt(count))), 0, 2 * Math.PI);
    pen.fill();
    pen.strokeStyle = "#444";
    if (count < 1000) pen.stroke();  // a pore's colour may be as pale as the wall's
  }

  function draw() {
    isQueued = false;
    const vertices = turned(scene.vertices);
    const items = turned(scene.pores).map((p, i) => [p[2] + 12, () => dot(p, scene.colours[i], scene.colours.length)]);
    for (let i = 0; i < scene.faces.length; i += 3) {
      const [a, b, c] = scene.faces.slice(i, i + 3).map((number) => vertices[number]);
      items.push([(a[2] + b[2] + c[2]) / 3, () => face(a, b, c)]);
    }
    for (const layer of scene.layers) {
      const corners = turned(layer.corners), dots = turned(layer.dots);
      for (const p of dots) items.push([p[2], () => dot(p, layer.colour, dots.length)]);
      for (let i = 0; i < corners.length; i += 3) {
        const [a, b, c] = corners.slice(i, i + 3);
        items.push([(a[2] + b[2] + c[2]) / 3 + 6, () => face(a, b, c, layer.colour)]);
      }
    }
    pen.clearRect(0, 0, canvas.width, canvas.height);
    for (const [, paint] of items.sort((p, q) => p[0] - q[0])) paint();
  }

  function turn(across, down) {
    yaw += across;
    pitch += down;
    if (!isQueued) requestAnimationFrame(draw);
    isQueued = true;
  }

  canvas.onpointermove = (event) => event.buttons && turn(event.movementX / 150, event.movementY / 150);
  canvas.onkeydown = (event) => {
    const steps = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    if (steps) turn(0.15 * steps[0], 0.15 * steps[1]);
    return !steps;
  };
  draw();
}

for (const canvas of document.querySelectorAll("canvas")) {
  showSurface(canvas, JSON.parse(canvas.querySelector("script").textContent));
}
