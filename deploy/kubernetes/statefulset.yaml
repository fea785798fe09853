apiVersion: apps/v1
kind: StatefulSet
metadata:
  name: taifu
  labels:
    app.kubernetes.io/name: taifu
spec:
  # More pods would share the feed out between them, and each would miss the rest.
  replicas: 1
  serviceName: taifu
  selector:
    matchLabels:
      app.kubernetes.io/name: taifu
  template:
    metadata:
      labels:
        app.kubernetes.io/name: taifu
    spec:
      # A Service's variables, such as TAIFU_PORT, would mix with taifu's own.
      enableServiceLinks: false
      automountServiceAccountToken: false
      terminationGracePeriodSeconds: 15
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile:
          type: RuntimeDefault
      containers:
        - name: taifu
          image: taifu
          env:
            - name: TAIFU_CONFIG
              value: /etc/taifu/taifu.toml
            - name: TAIFU_PUBLISH__PASSWORD_FILE
              value: /run/secrets/taifu/mqtt-password
            - name: TAIFU_HTTP__TOKEN_FILE
              value: /run/secrets/taifu/http-token
          ports:
            - name: http
              containerPort: 9464
            - name: wmo
              containerPort: 10001
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            failureThreshold: 60
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 20
            timeoutSeconds: 5
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          resources:
            requests: {cpu: 100m, memory: 192Mi}
            limits: {cpu: "2", memory: 512Mi}
          securityContext:
            readOnlyRootFilesystem: true
            allowPrivilegeEscalation: false
            capabilities:
              drop: [ALL]
          volumeMounts:
            - {name: store, mountPath: /var/lib/taifu}
            - {name: config, mountPath: /etc/taifu, readOnly: true}
            - {name: secrets, mountPath: /run/secrets/taifu, readOnly: true}
      volumes:
        - name: config
          configMap:
            name: taifu
        - name: secrets
          secret:
            secretName: taifu
  volumeClaimTemplates:
    - metadata:
        name: store
      spec:
        # SQLite needs a block device or a local disk, not NFS.
        accessModes: [ReadWriteOnce]
        resources:
          requests:
            storage: 5Gi
