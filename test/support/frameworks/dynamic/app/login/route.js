export function GET(request) {
  const name = request.headers.get("x-name") ?? "guest";
  return new Response(`<main>welcome, ${name}</main>`, { headers: { "set-cookie": `user=${name}` } });
}
