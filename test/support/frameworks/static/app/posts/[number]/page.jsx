export const generateStaticParams = () => Array.from({ length: 20 }, (_, number) => ({ number: String(number) }));

export default async function Post({ params }) {
  return <main>{`post ${(await params).number}`}</main>;
}
