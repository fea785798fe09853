apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: taifu
  labels:
    app.kubernetes.io/name: taifu
spec:
  selector:
    matchLabels:
      app.kubernetes.io/name: taifu
  # The rules need job="taifu".
  jobLabel: app.kubernetes.io/name
  podMetricsEndpoints:
    - port: http
      interval: 15s
      relabelings:
        # The pod's address changes at a restart, and would make every alert a new one.
        - sourceLabels: [__meta_kubernetes_pod_name]
          targetLabel: instance
