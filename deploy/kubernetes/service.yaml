apiVersion: v1
kind: Service
metadata:
  name: taifu
  labels:
    app.kubernetes.io/name: taifu
spec:
  selector:
    app.kubernetes.io/name: taifu
  ports:
    - {name: http, port: 9464, targetPort: http}
    - {name: wmo, port: 10001, targetPort: wmo}
