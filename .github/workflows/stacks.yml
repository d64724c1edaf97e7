# Previews each stack file, with the permissions that its caller grants.
name: Stacks
on:
  workflow_call:
    # By name: the runner would drop the list of jobs if it held the value of any other secret, such as a region.
    secrets:
      PULUMI_ACCESS_TOKEN:
        required: false
      PULUMI_CONFIG_PASSPHRASE:
        required: false
      AWS_ACCESS_KEY_ID:
        required: false
      AWS_SECRET_ACCESS_KEY:
        required: false
      CLOUDFLARE_API_TOKEN:
        required: false
      NETLIFY_AUTH_TOKEN:
        required: false
jobs:
  list:
    runs-on: ubuntu-latest
    timeout-minutes: 10
    permissions:
      contents: read
    outputs:
      jobs: ${{ steps.list.outputs.jobs }}
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-node@v7
        with:
          node-version: 24
          cache: npm
      - run: npm ci --omit=dev --ignore-scripts
      - id: list
        run: node shoestring ci list
        env:
          PULUMI_BACKEND_URL: ${{ vars.PULUMI_BACKEND_URL }}
          AWS_ROLE_ARN: ${{ vars.AWS_ROLE_ARN }}
          GCP_WORKLOAD_IDENTITY_PROVIDER: ${{ vars.GCP_WORKLOAD_IDENTITY_PROVIDER }}
          GCP_SERVICE_ACCOUNT: ${{ vars.GCP_SERVICE_ACCOUNT }}
          HAS_PULUMI_ACCESS_TOKEN: ${{ secrets.PULUMI_ACCESS_TOKEN != '' }}
          HAS_PULUMI_CONFIG_PASSPHRASE: ${{ secrets.PULUMI_CONFIG_PASSPHRASE != '' }}
          HAS_AWS_ACCESS_KEY_ID: ${{ secrets.AWS_ACCESS_KEY_ID != '' }}
          HAS_AWS_SECRET_ACCESS_KEY: ${{ secrets.AWS_SECRET_ACCESS_KEY != '' }}
          HAS_CLOUDFLARE_API_TOKEN: ${{ secrets.CLOUDFLARE_API_TOKEN != '' }}
          HAS_NETLIFY_AUTH_TOKEN: ${{ secrets.NETLIFY_AUTH_TOKEN != '' }}
  stack:
    name: ${{ matrix.stack }}
    needs: list
    if: needs.list.outputs.jobs != '[]'
    runs-on: ubuntu-latest
    timeout-minutes: 20
    strategy:
      fail-fast: false
      matrix:
        include: ${{ fromJSON(needs.list.outputs.jobs) }}
    steps:
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-node@v7
        with:
          node-version: 24
          cache: npm
      - run: npm ci --ignore-scripts
      - name: Cache Pulumi and its plugins
        uses: actions/cache@v5
        with:
          path: |
            ~/.cache/shoestring-infra
            ~/.pulumi/plugins
          key: pulumi-${{ matrix.plugins }}-${{ hashFiles('package-lock.json') }}
      - if: matrix.aws
        uses: aws-actions/configure-aws-credentials@v6
        with:
          role-to-assume: ${{ vars.AWS_ROLE_ARN }}
          # matrix.secrets has the keys only when there is no role.
          aws-access-key-id: ${{ contains(matrix.secrets, 'AWS_ACCESS_KEY_ID') && secrets.AWS_ACCESS_KEY_ID || '' }}
          aws-secret-access-key: ${{ contains(matrix.secrets, 'AWS_SECRET_ACCESS_KEY') && secrets.AWS_SECRET_ACCESS_KEY || '' }}
          aws-region: ${{ matrix.awsRegion }}
      - if: matrix.gcp
        uses: google-github-actions/auth@v3
        with:
          workload_identity_provider: ${{ vars.GCP_WORKLOAD_IDENTITY_PROVIDER }}
          service_account: ${{ vars.GCP_SERVICE_ACCOUNT }}
      # Also after a failed sign-in, so that the comment does not go on showing an older success.
      - if: ${{ !cancelled() }}
        run: node shoestring ci preview
        env:
          STACK: ${{ matrix.stack }}
          PULL_REQUEST: ${{ github.event.pull_request.number }}
          GITHUB_TOKEN: ${{ github.token }}
          AWS_EC2_METADATA_DISABLED: "true"
          PULUMI_BACKEND_URL: ${{ vars.PULUMI_BACKEND_URL }}
          PULUMI_ORGANIZATION: ${{ vars.PULUMI_ORGANIZATION }}
          PULUMI_ACCESS_TOKEN: ${{ secrets.PULUMI_ACCESS_TOKEN }}
          PULUMI_CONFIG_PASSPHRASE: ${{ secrets.PULUMI_CONFIG_PASSPHRASE }}
          # Each by name, because secrets[...] would send all of the repository's secrets to the runner.
          CLOUDFLARE_API_TOKEN: ${{ contains(matrix.secrets, 'CLOUDFLARE_API_TOKEN') && secrets.CLOUDFLARE_API_TOKEN || '' }}
          NETLIFY_AUTH_TOKEN: ${{ contains(matrix.secrets, 'NETLIFY_AUTH_TOKEN') && secrets.NETLIFY_AUTH_TOKEN || '' }}
