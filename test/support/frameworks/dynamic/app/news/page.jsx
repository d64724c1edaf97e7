export const revalidate = 1;

export default function News() {
  return <main>{`made at ${Date.now()}`}</main>;
}
