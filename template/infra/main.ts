import { program } from "shoestring-infra/program";

// Each stack deploys what its name picks, and then runs this function. What it returns is added to the stack's outputs.
export default program(async ({ stack, outputs }) => {
  // Your own resources go here. For example:
  //
  // if (stack === "cors") {
  //   const aws = await import("@pulumi/aws");
  //   const { interpolate } = await import("@pulumi/pulumi");
  //   new aws.ssm.Parameter("bucket-name", { type: "String", value: interpolate`${outputs.bucket}` });
  // }
  return {};
});
