import { draftMode } from "next/headers";

export async function GET() {
  (await draftMode()).enable();
  return new Response("<main>draft mode is on</main>");
}
