route:
  receiver: ticket
  # One notification covers all the products, storms or replicas that share a symptom.
  group_by: [job, alertname]
  group_wait: 30s
  group_interval: 1m
  repeat_interval: 12h
  routes:
    - matchers: ['severity="critical"']
      receiver: page
      repeat_interval: 3h

# Until these have a destination, alerts show only on Alertmanager's own page. For example:
#
#   - name: page
#     webhook_configs:
#       - url: https://pager.example.org/taifu
receivers:
  - name: page
  - name: ticket

# Only a critical alert hides a critical one, so an inhibition never costs the only page.
inhibit_rules:
  # A dead link explains absent bulletins only if no other link could have brought them. That is
  # TaifuFeedDown. TaifuLinkDown alone hides nothing.
  - source_matchers: ['alertname="TaifuFeedDown"']
    target_matchers: ['alertname=~"TaifuBulletin(Overdue|Missing|Late)"']
    equal: [job]

  - source_matchers: ['alertname="TaifuFeedDown"']
    target_matchers: ['alertname=~"TaifuLink(Down|Silent)"']
    equal: [job, link]

  # While no daemon answers, the bulletin alerts only repeat the last figures.
  - source_matchers: ['alertname="TaifuDown"']
    target_matchers: ['alertname=~"TaifuBulletin(Overdue|Missing)"']
    equal: [job]

  - source_matchers: ['alertname="TaifuBulletinMissing"']
    target_matchers: ['alertname="TaifuBulletinOverdue"']
    equal: [job, family, storm]

  - source_matchers: ['alertname="TaifuOutboxStuck"']
    target_matchers: ['alertname="TaifuBrokerDown"']
    equal: [job, instance]
