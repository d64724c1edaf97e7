export const dynamic = "force-static";

export default () => Array.from({ length: 20 }, (_, number) => ({ url: `https://example.com/posts/${number}/` }));
