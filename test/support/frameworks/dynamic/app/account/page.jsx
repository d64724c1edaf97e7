import { cookies } from "next/headers";

export default async function Account() {
  return <main>{`the account of ${(await cookies()).get("user")?.value ?? "nobody"}`}</main>;
}
