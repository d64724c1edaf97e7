import "./style.css";

export default function Layout({ children }) {
  return (
    <html lang="en">
      <body>
        <a href="/old">An old address</a>
        <a href="https://elsewhere.example/">Another site</a>
        {children}
      </body>
    </html>
  );
}
