config:
  aws:region: us-east-1
  shoestring-infra:domain: example.com
  shoestring-infra:senders: noreply,shop=orders@example.com
  shoestring-infra:notify: you@example.com
