# taifu's alerts, for Prometheus 2.42 or newer. Scrape every replica under the job "taifu".
#
# critical wakes somebody, warning can wait for the morning, info is for the record.
# After a change, run kubernetes/monitoring/make-rules.sh.
groups:
  - name: taifu-bulletins
    rules:
      # Both records give one figure for the whole installation, from the best witness there is:
      #   1. replicas that reach the broker, since they also know what the others received;
      #   2. any replica;
      #   3. while no daemon answers, the last figure, so that a restart resolves nothing.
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

      # The daemon has already waited out the grace, so these have no "for". Overdue goes on
      # firing when the bulletin turns missing: "resolved" would say that it had come.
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

      # increase() cannot see a rejection that comes between a start and the first scrape.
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
      # Only links that set max_silence_min can be silent.
      - record: link:taifu_link_silence_seconds:excessive
        expr: |
          time() - taifu_link_last_activity_timestamp_seconds > taifu_link_max_silence_seconds
          and taifu_link_up == 1

      # A link counts as carrying the feed if it has shown life within seven hours: JMA's longest
      # cycle, and an hour to spare. Merely being up is not enough, since an idle drop directory
      # always is. Nor is the timestamp that every link is given at the daemon's start.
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

      # The wait gives a link that has just reconnected time to speak.
      - alert: TaifuLinkSilent
        expr: link:taifu_link_silence_seconds:excessive
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: Link {{ $labels.link }} on {{ $labels.instance }} is connected but silent
          description: Nothing has come for {{ $value | humanizeDuration }}, which is past its max_silence_min.
          runbook: docs/runbook.md#taifulinksilent

      # Such a link is up and hears of bulletins, but cannot fetch them. A failed download is tried
      # again at least every five minutes, so one that has since worked does not keep this going.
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

      # This one inhibits the bulletin alerts. It lingers so that a link which comes back can
      # deliver its backlog before they are let through.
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
      # absent() covers a target that fails and a target that is gone alike.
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

      # Between storms the outbox is empty, and only this tells of a dead broker.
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
