// A shop's order page: two queries through a pool, and a JSON answer.
const express = require('express');
const pg = require('pg');

const pool = new pg.Pool({ connectionString: process.argv[2], max: 10, idleTimeoutMillis: 0 });
const app = express();

app.get('/orders/:id', async (request, response) => {
  const id = Number(request.params.id);
  const order = await pool.query('select * from orders where id = $1', [id]);
  const items = await pool.query('select * from items where order_id = $1', [id]);
  response.json({ ...order.rows[0], items: items.rows });
});

const server = app.listen(0, '127.0.0.1', () => {
  console.log(JSON.stringify({ port: server.address().port, pid: process.pid }));
});
server.keepAliveTimeout = 0;
process.stdin.resume().on('end', () => process.exit());
