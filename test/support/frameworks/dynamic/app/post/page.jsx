import { draftMode } from "next/headers";

export default async function Post() {
  return <main>{(await draftMode()).isEnabled ? "the draft" : "the published post"}</main>;
}
