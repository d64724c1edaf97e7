# Pulumi stores your stacks under this name, so do not change it once you have one.
name: my-infra
description: The stack's name picks what it deploys.
main: infra/main.ts
requiredPulumiVersion: ">=3.248.0"
runtime:
  name: nodejs
  options:
    packagemanager: npm
    # Types are stripped as files load. Pulumi's own ts-node would type-check every SDK on every run.
    typescript: false
    # Keep the equals sign: after a space, Pulumi takes # for a comment.
    nodeargs: --import=#typescript
