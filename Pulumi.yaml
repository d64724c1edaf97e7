name: shoestring-infra
description: Small things on little money. The stack's name picks what it deploys.
main: infra/main.ts
requiredPulumiVersion: ">=3.248.0"
template:
  displayName: shoestring-infra
  description: Small things on little money. The stack's name picks what it deploys.
  quickstart: |
    A stack's name picks what it deploys: see README.md for the names. If yours is dev, rename it, as in:
      pulumi stack rename vpn
    Then follow that stack's page in docs/stacks/, or run `npm start` to rehearse them all with no cloud account.
runtime:
  name: nodejs
  options:
    packagemanager: npm
    # Types are stripped as files load. Pulumi's own ts-node would type-check every SDK on every run.
    typescript: false
    # Keep the equals sign: after a space, Pulumi takes # for a comment.
    nodeargs: --import=#typescript
