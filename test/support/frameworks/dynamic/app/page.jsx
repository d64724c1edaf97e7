export default function Home() {
  return ["/post", "/news", "/account", "/login"].map((path) => (
    <a key={path} href={path}>
      {path}
    </a>
  ));
}
