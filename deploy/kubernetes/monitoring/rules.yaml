# Made by make-rules.sh from prometheus/rules.yml. Edit that file, not this one.
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: taifu
  labels:
    app.kubernetes.io/name: taifu
spec:
  groups:
    - name: taifu-bulletins
      rules:
        - record: job:taifu_bulletins_absent:max
          expr: |
            max by (job, family, storm) (
              {__name__=~"taifu_bulletins_(overdue|missing)"}
              and on (job, instance) taifu_broker_up == 1
            )
            or max by (job, family, storm) ({__name__=~"taifu_bulletins_(overdue|missing)"})
            or (job:taifu_bulletins_absent:max unless on (job) up == 1)

        - record: job:taifu_bulletins_missing:max
          expr: |
            max by (job, family, storm, certainty) (
              taifu_bulletins_missing and on (job, instance) taifu_broker_up == 1
            )
            or max by (job, family, storm, certainty) (taifu_bulletins_missing)
            or (job:taifu_bulletins_missing:max unless on (job) up == 1)

        - alert: TaifuBulletinOverdue
          expr: job:taifu_bulletins_absent:max > 0
          labels:
            severity: warning
          annotations:
            summary: "{{ $labels.family }} for {{ $labels.storm }} is overdue"
            description: Its window and the grace have passed, and it has not come.
            runbook: docs/runbook.md#taifubulletinoverdue

        - alert: TaifuBulletinMissing
          expr: job:taifu_bulletins_missing:max{certainty="owed"} > 0
          labels:
            severity: critical
          annotations:
            summary: "{{ $labels.family }} for {{ $labels.storm }} is missing"
            description: JMA owed it, and it has not come. Subscribers are working from older data.
            runbook: docs/runbook.md#taifubulletinmissing

        - alert: TaifuBulletinMissing
          expr: job:taifu_bulletins_missing:max{certainty="likely"} > 0
          labels:
            severity: warning
          annotations:
            summary: "{{ $labels.family }} for {{ $labels.storm }} may be missing"
            description: It was likely and has not come, but JMA may rightly have sent nothing.
            runbook: docs/runbook.md#taifubulletinmissing

        - alert: TaifuBulletinLate
          expr: max by (job, family, storm) (taifu_bulletins_recently_late) > 0
          keep_firing_for: 5m
          labels:
            severity: info
          annotations:
            summary: "{{ $labels.family }} for {{ $labels.storm }} arrived late"
            description: It came within the last hour, after its window and the grace.
            runbook: docs/runbook.md#taifubulletinlate

        - alert: TaifuBulletinRejected
          expr: |
            max by (job, family) (
              increase(taifu_bulletins_total{outcome="rejected"}[1h]) > 0
              or (
                taifu_bulletins_total{outcome="rejected"} > 0
                and on (job, instance) time() - process_start_time_seconds < 3600
              )
            )
          labels:
            severity: warning
          annotations:
            summary: A bulletin of family {{ $labels.family }} could not be read
            description: It came within the last hour. Its bytes are kept, and its event gives the reason.
            runbook: docs/runbook.md#taifubulletinrejected

    - name: taifu-links
      rules:
        - record: link:taifu_link_silence_seconds:excessive
          expr: |
            time() - taifu_link_last_activity_timestamp_seconds > taifu_link_max_silence_seconds
            and taifu_link_up == 1

        - record: link:taifu_link_up:carrying
          expr: |
            taifu_link_up == 1
            unless link:taifu_link_silence_seconds:excessive
            and (
              increase(taifu_bulletins_received_total[7h]) > 0
              or (
                taifu_link_last_activity_timestamp_seconds > time() - 7 * 3600
                > on (job, instance) group_left () (process_start_time_seconds + 60)
              )
            )

        - alert: TaifuLinkDown
          expr: taifu_link_up == 0
          for: 5m
          keep_firing_for: 5m
          labels:
            severity: warning
          annotations:
            summary: Link {{ $labels.link }} on {{ $labels.instance }} is down
            description: It has had no peer for five minutes.
            runbook: docs/runbook.md#taifulinkdown

        - alert: TaifuLinkSilent
          expr: link:taifu_link_silence_seconds:excessive
          for: 2m
          labels:
            severity: warning
          annotations:
            summary: Link {{ $labels.link }} on {{ $labels.instance }} is connected but silent
            description: Nothing has come for {{ $value | humanizeDuration }}, which is past its max_silence_min.
            runbook: docs/runbook.md#taifulinksilent

        - alert: TaifuDownloadsFailing
          expr: |
            sum by (job, instance, link) (
              increase(taifu_link_problems_total{problem="download_postponed"}[10m])
            ) > 0
          for: 20m
          labels:
            severity: warning
          annotations:
            summary: Link {{ $labels.link }} on {{ $labels.instance }} cannot download bulletins
            description: Downloads have kept failing for twenty minutes.
            runbook: docs/runbook.md#taifudownloadsfailing

        - alert: TaifuFeedDown
          expr: |
            count by (job, link) (taifu_link_up == 0 or link:taifu_link_silence_seconds:excessive)
            unless on (job) link:taifu_link_up:carrying
          for: 5m
          keep_firing_for: 5m
          labels:
            severity: critical
          annotations:
            summary: Link {{ $labels.link }} is dead, and no other link is carrying bulletins
            description: A new storm would go unnoticed.
            runbook: docs/runbook.md#taifufeeddown

    - name: taifu-daemon
      rules:
        - alert: TaifuDown
          expr: absent(up{job="taifu"} == 1)
          for: 2m
          labels:
            job: taifu
            severity: critical
          annotations:
            summary: No taifu daemon answers
            description: As far as Prometheus can tell, nothing is being received, published or watched.
            runbook: docs/runbook.md#taifudown

        - alert: TaifuReplicaDown
          expr: up{job="taifu"} == 0 and on (job) up == 1
          for: 5m
          labels:
            severity: warning
          annotations:
            summary: Replica {{ $labels.instance }} does not answer
            description: Another replica is working alone.
            runbook: docs/runbook.md#taifureplicadown

        - alert: TaifuOutboxStuck
          expr: taifu_outbox_oldest_age_seconds > 300
          keep_firing_for: 2m
          labels:
            severity: critical
          annotations:
            summary: Events on {{ $labels.instance }} are not reaching the broker
            description: The oldest has waited {{ $value | humanizeDuration }}. They are safe in the store.
            runbook: docs/runbook.md#taifuoutboxstuck

        - alert: TaifuBrokerDown
          expr: taifu_broker_up == 0
          for: 5m
          labels:
            severity: warning
          annotations:
            summary: "{{ $labels.instance }} cannot reach the broker"
            description: Events will wait in the store until it can.
            runbook: docs/runbook.md#taifubrokerdown

        - alert: TaifuStoreUnwritable
          expr: taifu_store_writable == 0
          for: 1m
          keep_firing_for: 2m
          labels:
            severity: critical
          annotations:
            summary: The store on {{ $labels.instance }} cannot be written
            description: Its disk is probably full. No bulletin is acknowledged or published meanwhile.
            runbook: docs/runbook.md#taifustoreunwritable
